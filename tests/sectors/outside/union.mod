// Two countries with one money and one bank. Quantities are per head, in each country's own bundle.
@#define countries = ["H", "F"]
var r Q x K k s U V
@#for j in countries
 c@{j} h@{j} w@{j} pi@{j} rd@{j} rl@{j} L@{j} D@{j} p@{j} pw@{j} y@{j} z@{j} nx@{j} gdp@{j} P@{j}
 num@{j} den@{j} reset@{j} spread@{j} a@{j} pref@{j}
@#endfor
;
varexo technologyH (long_name='home.technology') technologyF (long_name='foreign.technology')
 preferenceH (long_name='home.preference') preferenceF (long_name='foreign.preference') monetary bank_capital_loss;
parameters beta alpha theta eps eta psi x0 nu kappa delta nH nF;
beta=.99; alpha=.7; theta=.75; eps=6; eta=1.5; psi=.01; x0=.15; nu=.09; kappa=11; nH=.4; nF=.6;
delta=0.066217732884;
model;
#m=nF/nH;
#shareH=.4*nF; #shareF=.4*nH;
#pmH=Q*pF; #pmF=pH/Q;
#imH=shareH*pmH^(-eta)*zH; #imF=shareF*pmF^(-eta)*zF;
#exH=imF*m; #exF=imH/m;
#loss=(1-exp(-.1*bank_capital_loss))*(1-delta)*K(-1)/piH;
#uH=nH*U; #uF=nH*U/Q+psi/2*(x(-1)-x0)^2/piF;
@#for j in countries
#M@{j}=beta*exp(pref@{j}(+1)-pref@{j})*c@{j}/c@{j}(+1);
#own@{j}=pi@{j}*p@{j}/p@{j}(-1);
#next@{j}=pi@{j}(+1)*p@{j}(+1)/p@{j};
w@{j}=h@{j}*c@{j};
1=M@{j}*(1+rd@{j})/pi@{j}(+1);
L@{j}=w@{j}*h@{j};
alpha*pw@{j}*y@{j}*spread@{j}=L@{j}*M@{j}*(1+rl@{j})/pi@{j}(+1);
y@{j}*spread@{j}=exp(a@{j})*h@{j}^alpha;
num@{j}=pw@{j}*y@{j}+theta*M@{j}*next@{j}^eps*num@{j}(+1);
den@{j}=p@{j}*y@{j}+theta*M@{j}*next@{j}^(eps-1)*den@{j}(+1);
reset@{j}=eps/(eps-1)*num@{j}/den@{j};
1=theta*own@{j}^(eps-1)+(1-theta)*reset@{j}^(1-eps);
spread@{j}=(1-theta)*reset@{j}^(-eps)+theta*own@{j}^eps*spread@{j}(-1);
1=(1-share@{j})*p@{j}^(1-eta)+share@{j}*pm@{j}^(1-eta);
z@{j}=c@{j}+u@{j};
y@{j}=(1-share@{j})*p@{j}^(-eta)*z@{j}+ex@{j};
nx@{j}=p@{j}*ex@{j}-pm@{j}*im@{j};
gdp@{j}=y@{j}-u@{j}/p@{j};
rl@{j}=1.5*(rd@{j}+s);
a@{j}=.9*a@{j}(-1)+.007*technology@{j};
pref@{j}=.8*pref@{j}(-1)+.01*preference@{j};
@#endfor
Q/Q(-1)*piH/piF=1;
log(beta*(1+r))=.75*log(beta*(1+r(-1)))+.25*(2*(nH*log(piH)+nF*log(piF))
  +.1*(nH*log(gdpH/steady_state(gdpH))+nF*log(gdpF/steady_state(gdpF))))+.0025*monetary;
rdH=r;
rdF=r+psi*(x-x0);
x=LF-DF;
K=LH-DH+m*Q*x;
k=K/(LH+m*Q*LF);
s=-kappa*(k-nu)*k^2;
PH=rlH*LH-rdH*DH-kappa/2*(k-nu)^2*K;
PF=rlF*LF-rdF*DF-psi/2*(x-x0)^2;
V=(Q/Q(-1)*piH/piF-1)*m*Q(-1)*x(-1)/piH;
K=((1-delta)*K(-1)+PH(-1))/piH+m*Q*PF(-1)/piF+V-loss;
U=(delta*K(-1)+kappa/2*(k(-1)-nu)^2*K(-1))/piH+loss;
// Foreign's balance of payments: its exports and new borrowing pay for the branch's earnings.
nxF+x=(x(-1)+PF(-1))/piF-nH*U/Q;
end;
initval;
r=1/beta-1; Q=1; x=x0; K=.108; k=nu; U=.007;
@#for j in countries
c@{j}=.825; h@{j}=.763; w@{j}=.63; pi@{j}=1; rd@{j}=r; rl@{j}=1.5*r; L@{j}=.48; p@{j}=1; pw@{j}=1/1.2; y@{j}=.828;
z@{j}=.828; gdp@{j}=.825; num@{j}=2.68; den@{j}=3.21; reset@{j}=1; spread@{j}=1; P@{j}=.002;
@#endfor
DH=.597; DF=.33;
end;
shocks;
var technologyH=1; var technologyF=1; var preferenceH=1; var preferenceF=1; var monetary=1; var bank_capital_loss=1;
end;
steady(tolf=1e-13);
stoch_simul(order=1,irf=40,nograph,noprint);

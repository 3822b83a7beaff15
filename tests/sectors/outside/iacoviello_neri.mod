// Iacoviello and Neri (2010), without deterministic trends. Logs; 1 marks the impatient.
var c c1 h h1 b kc kh kb nc nh nc1 nh1 wc wh wc1 wh1 xwc xwh xwc1 xwh1 uc uc1 lm q r dp X Y IH rkc rkh zc zh CC IK GDP ac ah ak aj az at as;
varexo technology housing_technology investment housing_demand preference labour cost_push monetary target;
parameters be be1 j muc muh mub mul dh dkc dkh Xs Xw m al ec ec1 eta eta1 xi xi1 fkc fkh th ip thw iwc iwh zeta rR rp rY;
be=.9925;be1=.97;j=.12;muc=.35;muh=.1;mub=.1;mul=.1;dh=.01;dkc=.025;dkh=.03;Xs=1.15;Xw=1.15;m=.85;al=.79;ec=.32;ec1=.58;
eta=.52;eta1=.51;xi=.66;xi1=.97;fkc=14.25;fkh=10.9;th=.83;ip=.69;thw=.79;iwc=.08;iwh=.4;zeta=.69;rR=.59;rp=1.44;rY=.52;
model;
#om=zeta/(1-zeta); #Rc=1/be-1+dkc; #Rh=1/be-1+dkh; #sh=1-muh-mub-mul;
exp(uc)=(1-ec)/(1-be*ec)*(exp(az)/(exp(c)-ec*exp(c(-1)))-be*ec*exp(az(+1))/(exp(c(+1))-ec*exp(c)));
exp(uc1)=(1-ec1)/(1-be1*ec1)*(exp(az)/(exp(c1)-ec1*exp(c1(-1)))-be1*ec1*exp(az(+1))/(exp(c1(+1))-ec1*exp(c1)));
exp(uc+q)=j*exp(az+aj-h)+be*(1-dh)*exp(uc(+1)+q(+1));
exp(uc1+q)=j*exp(az+aj-h1)+be1*(1-dh)*exp(uc1(+1)+q(+1))+m*exp(lm+q(+1)+dp(+1)-r);
exp(uc)=be*exp(uc(+1)+r-dp(+1));
exp(uc1)=be1*exp(uc1(+1)+r-dp(+1))+exp(lm);
b=log(m)+q(+1)+h1+dp(+1)-r;
exp(c1)+exp(q)*(exp(h1)-(1-dh)*exp(h1(-1)))=exp(wc1+nc1)+exp(wh1+nh1)+exp(b)-exp(r(-1)-dp+b(-1));
exp(uc)*(exp(-ak)+fkc*(exp(kc-kc(-1))-1))=be*exp(uc(+1))*(exp(rkc(+1)+zc(+1))+(1-dkc-Rc*(exp(zc(+1))-1))*exp(-ak(+1))+fkc/2*(exp(2*(kc(+1)-kc))-1));
exp(uc)*(1+fkh*(exp(kh-kh(-1))-1))=be*exp(uc(+1))*(exp(rkh(+1)+zh(+1))+1-dkh-Rh*(exp(zh(+1))-1)+fkh/2*(exp(2*(kh(+1)-kh))-1));
exp(rkc+ak)=Rc*(om*exp(zc)+1-om); exp(rkh)=Rh*(om*exp(zh)+1-om);
@#for a in ["","1"]
@#for s in ["c","h"]
exp(az+at)*(exp((1+xi@{a})*nc@{a})+exp((1+xi@{a})*nh@{a}))^((eta@{a}-xi@{a})/(1+xi@{a}))*exp(xi@{a}*n@{s}@{a})=exp(uc@{a}+w@{s}@{a}-xw@{s}@{a});
w@{s}@{a}-w@{s}@{a}(-1)+dp-iw@{s}*dp(-1)=be@{a}*(w@{s}@{a}(+1)-w@{s}@{a}+dp(+1)-iw@{s}*dp)-(1-thw)*(1-be@{a}*thw)/thw*(xw@{s}@{a}-log(Xw));
@#endfor
@#endfor
Y=(1-muc)*(ac+al*nc+(1-al)*nc1)+muc*(zc+kc(-1));
IH=sh*(ah+al*nh+(1-al)*nh1)+muh*(zh+kh(-1))+mub*kb;
wc=log((1-muc)*al)+Y-X-nc; wc1=log((1-muc)*(1-al))+Y-X-nc1; wh=log(sh*al)+q+IH-nh; wh1=log(sh*(1-al))+q+IH-nh1;
rkc=log(muc)+Y-X-zc-kc(-1); rkh=log(muh)+q+IH-zh-kh(-1); kb=log(mub)+q+IH;
dp-ip*dp(-1)=be*(dp(+1)-ip*dp)-(1-th)*(1-be*th)/th*(X-log(Xs))+.0046*cost_push;
r=rR*r(-1)+(1-rR)*(rp*dp+rY*(GDP-GDP(-1))-log(be))+.0034*monetary-as;
exp(IH)=exp(h)+exp(h1)-(1-dh)*(exp(h(-1))+exp(h1(-1)));
exp(CC)=exp(c)+exp(c1);
exp(IK)=(exp(kc)-(1-dkc)*exp(kc(-1)))/exp(ak)+exp(kh)-(1-dkh)*exp(kh(-1));
exp(Y)=exp(CC)+exp(IK)+exp(kb)+Rc*(exp(zc)-1)*exp(kc(-1)-ak)+Rh*(exp(zh)-1)*exp(kh(-1));
exp(GDP)=exp(CC)+exp(IK)+exp(steady_state(q)+IH);
ac=.95*ac(-1)+.01*technology;ah=.997*ah(-1)+.0193*housing_technology;ak=.92*ak(-1)+.0104*investment;aj=.96*aj(-1)+.0416*housing_demand;
az=.96*az(-1)+.0178*preference;at=.92*at(-1)+.0254*labour;as=.975*as(-1)+.0004*target;
end;
steady_state_model;
ac=0;ah=0;ak=0;aj=0;az=0;at=0;as=0;zc=0;zh=0;dp=0;r=-log(be);X=log(Xs);xwc=log(Xw);xwh=xwc;xwc1=xwc;xwh1=xwc;
R1=1/be-1+dkc;R2=1/be-1+dkh;rkc=log(R1);rkh=log(R2);s0=1-muh-mub-mul;
z0=muc/R1/Xs;z1=muh/R2;z2=j/(1-be*(1-dh));z3=j/(1-be1*(1-dh)-m*(be-be1));z4=1+dh*z3+(1-be)*m*z3;
a1=(1-al)*(1-muc)/Xs/z4;a2=(1-al)*s0/z4;a3=dkh*z1+mub;
qi=dh*(z2*(1-dkc*z0-a1)+z3*a1)/(1+dh*z2*(a3+a2)-dh*z3*a2);
cy1=a1+a2*qi;cy=1-dkc*z0-a3*qi-cy1;ra=s0*qi*Xs/(1-muc);
nc=log((1-muc)*al/Xs/Xw/cy/(1+ra)^((eta-xi)/(1+xi)))/(1+eta);nh=nc+log(ra)/(1+xi);
nc1=log((1-muc)*(1-al)/Xs/Xw/cy1/(1+ra)^((eta1-xi1)/(1+xi1)))/(1+eta1);nh1=nc1+log(ra)/(1+xi1);
Y=al*nc+(1-al)*nc1+muc/(1-muc)*log(z0);kc=log(z0)+Y;kh=log(z1*qi)+Y;kb=log(mub*qi)+Y;IH=s0*(al*nh+(1-al)*nh1)+muh*kh+mub*kb;q=log(qi)+Y-IH;
c=log(cy)+Y;c1=log(cy1)+Y;uc=-c;uc1=-c1;h=log(z2)+c-q;h1=log(z3)+c1-q;b=log(m)+q+h1-r;lm=uc1+log(1-be1/be);
wc=log((1-muc)*al)+Y-X-nc;wc1=log((1-muc)*(1-al))+Y-X-nc1;wh=log(s0*al)+q+IH-nh;wh1=log(s0*(1-al))+q+IH-nh1;
CC=log(exp(c)+exp(c1));IK=log(dkc*exp(kc)+dkh*exp(kh));GDP=log(exp(CC)+exp(IK)+exp(q+IH));
end;
shocks;var technology=1;var housing_technology=1;var investment=1;var housing_demand=1;var preference=1;var labour=1;var cost_push=1;var monetary=1;var target=1;end;
steady;
stoch_simul(order=1,irf=40,nograph,noprint);

// Justiniano, Primiceri and Tambalotti (2010): the log-linear system, with its flexible-price twin.
var pi R z g mu b lp lw mp ep ew rf
@#for f in ["","f"]
 y@{f} k@{f} L@{f} rho@{f} w@{f} s@{f} lam@{f} c@{f} u@{f} phi@{f} i@{f} kb@{f} gw@{f} x@{f}
@#endfor
;
varexo monetary neutral spending investment price_markup wage_markup preference;
parameters al de ip iw G h lps lws be nu xp xw chi S fp fx fdx rR rz rb gs rk ky iy cy kp kw;
al=.17;de=.025;ip=.24;iw=.11;G=exp(.0048);h=.78;lps=.23;lws=.15;be=1/1.0013;nu=3.79;xp=.84;xw=.7;chi=5.3;S=2.85;
fp=2.09;fx=.07;fdx=.24;rR=.82;rz=.23;rb=.67;gs=1/(1-.22);
rk=G/be-1+de;ky=al/rk;iy=(G-1+de)*ky;cy=1/gs-iy;
kp=(1-xp*be)*(1-xp)/(xp*(1+ip*be));kw=(1-xw*be)*(1-xw)/(xw*(1+be)*(1+nu*(1+1/lws)));
model(linear);
#D=(G-h*be)*(G-h);
@#for f in ["","f"]
y@{f}=(1+lps)*(al*k@{f}+(1-al)*L@{f});
rho@{f}=w@{f}+L@{f}-k@{f};
s@{f}=al*rho@{f}+(1-al)*w@{f};
lam@{f}=h*be*G/D*c@{f}(+1)-(G^2+h^2*be)/D*c@{f}+h*G/D*c@{f}(-1)+(h*be*G*rz-h*G)/D*z+(G-h*be*rb)/(G-h*be)*b;
rho@{f}=chi*u@{f};
phi@{f}=(1-de)*be/G*(phi@{f}(+1)-z(+1))+(1-(1-de)*be/G)*(lam@{f}(+1)-z(+1)+rho@{f}(+1));
lam@{f}=phi@{f}+mu-G^2*S*(i@{f}-i@{f}(-1)+z)+be*G^2*S*(i@{f}(+1)-i@{f}+z(+1));
k@{f}=u@{f}+kb@{f}(-1)-z;
kb@{f}=(1-de)/G*(kb@{f}(-1)-z)+(1-(1-de)/G)*(mu+i@{f});
gw@{f}=w@{f}-(nu*L@{f}+b-lam@{f});
x@{f}=y@{f}-rk*ky*u@{f};
x@{f}/gs=g/gs+cy*c@{f}+iy*i@{f};
@#endfor
sf=0;gwf=0;lamf=rf+lamf(+1)-z(+1);
lam=R+lam(+1)-z(+1)-pi(+1);
pi=be/(1+ip*be)*pi(+1)+ip/(1+ip*be)*pi(-1)+kp*s+lp;
w=(w(-1)+be*w(+1)+iw*pi(-1)-(1+be*iw)*pi+be*pi(+1)+iw*z(-1)-(1+be*iw-rz*be)*z)/(1+be)-kw*gw+lw;
R=rR*R(-1)+(1-rR)*(fp*pi+fx*(x-xf))+fdx*(x-x(-1)-(xf-xf(-1)))+mp;
mp=.14*mp(-1)+.0022*monetary;z=rz*z(-1)+.0088*neutral;g=.99*g(-1)+.0035*spending;mu=.72*mu(-1)+.0603*investment;b=rb*b(-1)+.02*preference;
ep=.0014*price_markup;ew=.002*wage_markup;lp=.94*lp(-1)+ep-.77*ep(-1);lw=.97*lw(-1)+ew-.91*ew(-1);
end;
shocks;var monetary=1;var neutral=1;var spending=1;var investment=1;var price_markup=1;var wage_markup=1;var preference=1;end;
steady;
stoch_simul(order=1,irf=40,nograph,noprint);

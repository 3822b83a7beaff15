// Two regions (h, f), an international bank owned in f, unequal inflation, growth, and h's mortgages in f's money.
// Per head, detrended, in local consumer goods. e: price of f's consumer goods in h's.
@#define R=["h","f"]
@#for i in R
var C_@{i} Ns_@{i} N_@{i} w_@{i} mc_@{i} Y_@{i} p_@{i} pi_@{i} ph_@{i} R_@{i} x1_@{i} x2_@{i} ps_@{i} D_@{i} Z_@{i} gdp_@{i} nx_@{i} z_@{i} q_@{i} rl_@{i} rd_@{i} L_@{i} Dep_@{i} nfa_@{i} ca_@{i};
parameters A_@{i} n_@{i} tar_@{i};
@#endfor
var e Cb Nb Hb B mu x K ratio J reval bill dm rf;
varexo ez_h (long_name='home.technology')
 ez_f (long_name='foreign.technology')
 em_h (long_name='home.monetary')
 em_f (long_name='foreign.monetary')
 el (long_name='bank_capital_loss');
parameters bet bb gam ep op eta th ls m kf xb kap nu;
bet=.99;bb=.97;gam=1.003;ep=6;op=.5;eta=2;th=.75;ls=.7;m=.7;kf=.02;xb=.15;kap=11;nu=.09;
A_h=.7;A_f=1.1;n_h=.25;n_f=.75;tar_h=1.012;tar_f=1.004;
model;
#M_h=bet/gam*C_h/C_h(+1);
#M_f=bet/gam*C_f/C_f(+1);
#Mb=bb/gam*Cb/Cb(+1);
#s_h=op*n_f; #s_f=op*n_h;
#pm_h=p_f*e; #pm_f=p_h/e;
#pms_h=steady_state(p_f)*steady_state(e); #pms_f=steady_state(p_h)/steady_state(e);
#im_h=s_h*pm_h^(-eta)*Z_h; #im_f=s_f*pm_f^(-eta)*Z_f;
#ex_h=im_f*n_f/n_h; #ex_f=im_h*n_h/n_f;
#fin_h=C_h+Cb; #fin_f=C_f;
#k=n_h/n_f;
#lev=-kap*(ratio-nu)*ratio^2;
@#for i in R
Ns_@{i}*C_@{i}=w_@{i};
1=M_@{i}*(1+rd_@{i})/pi_@{i}(+1);
Y_@{i}*D_@{i}=A_@{i}*exp(z_@{i})*N_@{i}^ls;
w_@{i}*N_@{i}*M_@{i}*(1+rl_@{i})/pi_@{i}(+1)=ls*mc_@{i}*Y_@{i}*D_@{i};
ph_@{i}=pi_@{i}*p_@{i}/p_@{i}(-1);
x1_@{i}=mc_@{i}*Y_@{i}+th*gam*M_@{i}*ph_@{i}(+1)^ep*x1_@{i}(+1);
x2_@{i}=p_@{i}*Y_@{i}+th*gam*M_@{i}*ph_@{i}(+1)^(ep-1)*x2_@{i}(+1);
ps_@{i}=ep/(ep-1)*x1_@{i}/x2_@{i};
1=(1-th)*ps_@{i}^(1-ep)+th*ph_@{i}^(ep-1);
D_@{i}=(1-th)*ps_@{i}^(-ep)+th*ph_@{i}^ep*D_@{i}(-1);
1=(1-s_@{i})*p_@{i}^(1-eta)+s_@{i}*pm_@{i}^(1-eta);
Y_@{i}=(1-s_@{i})*p_@{i}^(-eta)*Z_@{i}+ex_@{i};
nx_@{i}=p_@{i}*ex_@{i}-pm_@{i}*im_@{i};
gdp_@{i}=fin_@{i}+steady_state(p_@{i})*ex_@{i}-pms_@{i}*im_@{i};
z_@{i}=.9*z_@{i}(-1)+.01*ez_@{i};
log(R_@{i}/steady_state(R_@{i}))=.75*log(R_@{i}(-1)/steady_state(R_@{i}))+.5*log(pi_@{i}/tar_@{i})+.0025*em_@{i};
@#endfor
// housing and borrowers
q_h=.2*C_h/(1-Hb)+gam*M_h*q_h(+1);
q_f=.2*C_f+gam*M_f*q_f(+1);
Nb*Cb=w_h; N_h=Ns_h+Nb; N_f=Ns_f;
(1+rl_f)*B=m*gam*q_h(+1)*Hb*pi_f(+1)*e/e(+1);
1=Mb*(1+rl_f)/pi_f(+1)*e(+1)/e+mu*(1+rl_f);
q_h=.1*Cb/Hb+gam*Mb*q_h(+1)+mu*m*gam*q_h(+1)*pi_f(+1)*e/e(+1);
Cb+q_h*(Hb-Hb(-1))+(1+rl_f(-1))*B(-1)/gam/pi_f*e/e(-1)=w_h*Nb+B;
// the bank
L_h=w_h*N_h; L_f=w_f*N_f+k*B/e;
x=L_h-Dep_h; K=L_f-Dep_f+k*x/e;
ratio=K/(L_f+k*L_h/e);
rf=R_h-1+kf*(x-xb);
rl_h=1.3*(rf+lev); rd_h=.8*rf;
rl_f=1.3*(R_f-1+lev); rd_f=.8*(R_f-1);
R_h/pi_h(+1)*e/e(+1)=R_f/pi_f(+1);
#fc=kf/2*(x(-1)-xb)^2/gam/pi_h;
#inc_h=(rl_h(-1)*L_h(-1)-rd_h(-1)*Dep_h(-1))/gam/pi_h-fc;
J=(rl_f(-1)*L_f(-1)-rd_f(-1)*Dep_f(-1))/gam/pi_f+k*inc_h/e;
reval=k*x(-1)/gam*(1/pi_h/e-1/pi_f/e(-1));
bill=(dm+(1-exp(-.1*el))*(1-dm)+kap/2*(ratio(-1)-nu)^2)*K(-1)/gam/pi_f;
K=K(-1)/gam/pi_f+J+reval-bill;
// management cost: constant, and such that the ratio rests at nu
[static] ratio=nu;
[dynamic] dm=steady_state(dm);
Z_h=fin_h+fc+n_f*bill*e; Z_f=fin_f+n_f*bill;
// h's balance of payments
nfa_h=-x-B; nfa_f=-k*nfa_h/e;
ca_h=nx_h-rl_f(-1)*B(-1)/gam/pi_f*e/e(-1)-(inc_h-n_f*bill*e);
nfa_h=-x(-1)/gam/pi_h-B(-1)/gam/pi_f*e/e(-1)+ca_h;
ca_f=-k*ca_h/e;
end;
initval;
@#for i in R
mc_@{i}=.82;Y_@{i}=.93;p_@{i}=1;pi_@{i}=tar_@{i};ph_@{i}=tar_@{i};R_@{i}=1.025;x1_@{i}=4.5;x2_@{i}=5.2;ps_@{i}=1.03;D_@{i}=1;Z_@{i}=.92;gdp_@{i}=.92;rl_@{i}=.035;rd_@{i}=.02;
@#endfor
C_h=.6;C_f=.9;Ns_h=.6;Ns_f=.76;N_h=1.6;N_f=.76;w_h=.34;w_f=.7;q_h=13;q_f=18;L_h=.55;L_f=.85;Dep_h=.3;Dep_f=.84;nfa_h=-1.2;nfa_f=.4;
e=1;Cb=.33;Nb=1;Hb=.1;B=1;mu=.01;x=.25;K=.09;ratio=.09;J=.014;bill=.013;dm=.14;rf=.03;
end;
steady(tolf=1e-13,maxit=500);
shocks; var ez_h=1; var ez_f=1; var em_h=1; var em_f=1; var el=1; end;
stoch_simul(order=1,irf=40,nograph,noprint);

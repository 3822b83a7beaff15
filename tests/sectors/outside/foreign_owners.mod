// Two-good RBC; h's firm is owned in f.
@#for i in ["h","f"]
var C_@{i} N_@{i} K_@{i} I_@{i} Y_@{i} p_@{i} z_@{i};
@#endfor
var e B r;
varexo ez_h (long_name='home.technology')
 ez_f (long_name='foreign.technology');
model;
#M_h=.99*C_h/C_h(+1); #M_f=.99*C_f/C_f(+1);
#s_h=.28; #s_f=.12; #pm_h=p_f*e; #pm_f=p_h/e;
#ex_h=.7/.3*s_f*pm_f^(-1.5)*(C_f+I_f); #ex_f=.3/.7*s_h*pm_h^(-1.5)*(C_h+I_h);
@#for i in ["h","f"]
N_@{i}^2*C_@{i}=.7*p_@{i}*Y_@{i};
Y_@{i}=exp(z_@{i})*N_@{i}^.7*K_@{i}(-1)^.3;
K_@{i}=.975*K_@{i}(-1)+I_@{i};
1=(1-s_@{i})*p_@{i}^(-.5)+s_@{i}*pm_@{i}^(-.5);
Y_@{i}=(1-s_@{i})*p_@{i}^(-1.5)*(C_@{i}+I_@{i})+ex_@{i};
z_@{i}=.9*z_@{i}(-1)+.01*ez_@{i};
@#endfor
1=M_f*e/e(+1)*(.3*p_h(+1)*Y_h(+1)/K_h+.975);
1=M_f*(.3*p_f(+1)*Y_f(+1)/K_f+.975);
1=M_h*(1+r);
1=M_f*(1+r+.01*(exp(-B)-1))*e/e(+1);
C_h+.7/.3*((1+r(-1)+.01*(exp(-B(-1))-1))*B(-1)*e(-1)-B*e)=.7*p_h*Y_h;
end;
initval;
@#for i in ["h","f"]
C_@{i}=1.6;N_@{i}=.94;K_@{i}=20;I_@{i}=.5;Y_@{i}=2.3;p_@{i}=1;
@#endfor
e=1;r=.01;end;
steady(tolf=1e-13);
shocks; var ez_h=1; var ez_f=1; end;
stoch_simul(order=1,irf=40,nograph,noprint);

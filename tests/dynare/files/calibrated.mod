// The steady state in closed form, with temporaries. It sets two parameters.
var c n k a;
varexo e;
parameters share patience wear hours effort scale;
share = 0.3;
patience = 0.98;
wear = 0.05;
hours = 0.3;

model;
  1/c = patience/c(+1)*(1 - wear + share*scale*exp(a(+1))*(k/n(+1))^(share - 1));
  effort*c*n = (1 - share)*scale*exp(a)*(k(-1)/n)^share;
  c + k = (1 - wear)*k(-1) + scale*exp(a)*k(-1)^share*n^(1 - share);
  a = 0.7*a(-1) + e;
end;

steady_state_model;
  rent = 1/patience - 1 + wear;
  n = hours;
  k = share/rent;
  scale = 1/(k^share*n^(1 - share));
  c = 1 - wear*k;
  effort = (1 - share)/(c*n^2);
  a = 0;
end;
steady;
shocks;
  var e; stderr 0.01*scale;
end;
stoch_simul(order=1, irf=8, nograph, noprint, nomoments);

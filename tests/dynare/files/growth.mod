/* A growth model with long and TeX names, tags and locals.
   The search for its steady state starts in initval. */
var c $C$ (long_name='consumption'), k ${K_t}$ (long_name='capital; at the end', unit='goods')
    a (long_name='technology');
varexo e $\varepsilon$ (long_name='technology shock');
parameters share $\alpha$ (long_name='100% of it'), patience, wear, rate, rho, size;

share = 0.3;
rate = 0.02;
patience = 1/(1 + rate); % it follows the rate
wear = 0.05;
rho = 0.8;
size = 0.01;

model;
  #output = exp(a)*k(-1)^share;
  #yield = share*exp(a(+1))*k^(share - 1);
  #gross = 1 + yield - wear;
  [name='saving']
  c^-2 = patience*c(1)^-2*gross;
  [name='resources', source='p. 3']
  c + k - (1 - wear)*k(-1) - output;
  a = rho*a(-1) + e;
end;

initval;
  k = 8;
  c = k^share - wear*k;
end;
steady(tolf=1e-13);
shocks;
  var e; stderr size*(1 - rho^2)^0.5;
end;
stoch_simul(order=1, irf=8, nograph, noprint, nomoments);

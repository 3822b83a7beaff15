// Long leads and lags, news, and a shock that is led.
var y p;
varexo now news;
parameters rho;
rho = 0.4;
model(linear);
  y = rho*y(-1) + 0.2*y(-4) + now - 0.3*now(-1) + news(-3);
  p = 0.5*p(+3) + 0.1*p(-2) + y(2) + rho(+1)*now(+1) + y(0);
end;
shocks;
  var now; stderr 1;
  var news; stderr 0.5;
end;
stoch_simul(order=1, irf=8, nograph, noprint, nomoments);

// Three regions in a ring, written once.
@#ifndef spill
  @#define spill = 0.1
@#endif
@#define regions = ["north", "east", "south"]
@#define rule = "strict"
@#define memory(i) = 0.9 - i/10
@#define next(i) = regions[mod(i, length(regions)) + 1]
@#define odd = [i for i in 1:length(regions) when mod(i, 2) == 1]
@#include "parts/declarations.mod"

@#if rule == "loose"
  phi = 0.1;
@#elseif rule == "strict" && !defined(nothing)
  phi = 0.3;
@#else
  phi = 0.2;
@#endif

model(linear);
@#for i in 1:length(regions)
  y_@{regions[i]} = @{memory(i)}*y_@{regions[i]}(-1) + @{spill}*y_@{next(i)}(-1)
      - phi*total + e_@{regions[i]};
@#endfor
  total = 0
@#for (i, weight) in odd*[0.5] + [(2, 0.25)]
      + @{weight}*y_@{regions[i]}
@#endfor
  ;
end;

shocks;
@#for region in regions when region != "east"
  var e_@{region}; stderr @{length(region)/100};
@#endfor
@#ifdef everywhere
  var e_east; stderr 0.02;
@#endif
end;
stoch_simul(order=1, irf=8, nograph, noprint, nomoments);

What remains
------------

At T = 100 and 250, three causes account for the rates that are clearly out of range. The other bold cells there are isolated,
and no further out than chance allows among so many.

Skewed shocks after an early fall
   A few large shocks dominate the sample, so their skewness matters, and signs do not copy it. The adaptive test and the union
   suffer most, and a longer sample does not help at these lengths. ``MTest`` is the safer choice. With
   ``multiplier="mammen"`` the adaptive test's size here is 6.5 at T = 100, but 3.8 under normal shocks (1,500 replications), so
   signs stay the default.

MA(-0.5) shocks at T = 100
   The sieve sometimes takes the moving average for a short autoregression or for stationarity. The variance ratio and the
   random coefficient test feel it most. It is gone by T = 250; at T = 50 it affects most tests.

Serial correlation, for the volatility test
   Correlated shocks have correlated squares, and BIC often leaves that out of their long-run variance.

Advice
------

- Do not trust ``adfuller`` when volatility may have fallen: it then rejects a true unit root a third to a half of the time.
- Use ``AdaptiveTest`` unless you have a reason not to.
- Use ``UnionTest`` if the trend or the starting value is in doubt.
- Use ``MTest`` if shocks are plainly skewed, and ``TimeTransformedMTest`` if a short sample may have a negative
  moving average.
- After an early fall in volatility, ``ADFTest`` and ``RescaledTest`` have the right size but almost no power near a unit root.
- The bootstrap costs the random root tests much of their power. If shocks are Gaussian with constant variance, use
  ``method="simulation"`` for them.
- :doc:`choosing` covers the other cases.

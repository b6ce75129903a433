"""Does the flow of the Nile revert, and to what? The call needs no options."""

from statsmodels.datasets import nile

import volroot as vr

flow = nile.load_pandas().data.astype(int).set_index("year")["volume"]
print(vr.diagnose(flow).summary())

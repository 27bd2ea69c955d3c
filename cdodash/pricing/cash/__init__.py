"""Cash CDOs: scenarios of defaults and rates, run through a waterfall."""

"""An irace scenario, with its parameter file, instances and initial configurations, as a `Study`."""

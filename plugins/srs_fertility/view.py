from fertdesk.stats.sampling.charts import sampling_charts as view

__all__ = ["view"]

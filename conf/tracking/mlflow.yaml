kind: mlflow
uri: null   # default: MLFLOW_TRACKING_URI, else SQLite in results/mlflow.db
detail: runs  # or summary, for the settings' summaries alone

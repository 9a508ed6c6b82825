"""The built-in estimators. Each module here that has the estimator hook is loaded as a plugin."""

"""Station adjustment and observation plans (Kneißl, Jordan)."""

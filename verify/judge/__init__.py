"""What users must trust: it judges plans and claims from the fuzzy instance, and shares no code with the methods."""

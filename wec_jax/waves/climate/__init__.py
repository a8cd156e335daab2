"""From a wave record to its sea states, years and storms."""

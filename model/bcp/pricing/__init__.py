"""Compiled pricing: bidirectional labelling of ng-routes, the test of arcs, and the listing of routes."""

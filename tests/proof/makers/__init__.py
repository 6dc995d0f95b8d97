"""The steps of the state machine: each makes some events, and sends them through the rig."""

"""Whether a plan is worth buying: its cash flow, an order to build it in, and the service that it gives."""

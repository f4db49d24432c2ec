"""Questions about a plan: what a layout costs, what failures do to it, and what if the inputs change."""

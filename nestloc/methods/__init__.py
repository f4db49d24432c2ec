"""The ways to solve an instance. `nestloc.methods.solve.solve` picks one and checks what it returns."""

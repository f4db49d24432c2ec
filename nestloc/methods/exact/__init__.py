"""The exact method: dual ascent, fixing, then branch and cut; map windows where the problem is too large."""

"""What the solver found goes in; a certificate that the checker has verified comes out."""

from exact_mba.base.shadowing import require_own_checker

require_own_checker()

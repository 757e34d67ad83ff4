"""Import paths of earlier releases. The pictures are in `verify.pictures`."""

from ..moved import keep_paths

keep_paths(__name__, {name: f"...verify.pictures.{name}" for name in ("diagram", "formats")})

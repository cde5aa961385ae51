"""From a scene and a camera to simple shapes in pixels, which Qt and matplotlib paint alike."""

"""The main job: potential output and the output gap, with other methods beside the headline."""

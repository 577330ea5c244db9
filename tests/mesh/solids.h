// Meshes as text for scene files.
#pragma once

// The keys of a cube about the origin whose faces are cut into 2 cuts^2 triangles each. The caller
// frees the text.
char *cube_text(double side, int cuts);

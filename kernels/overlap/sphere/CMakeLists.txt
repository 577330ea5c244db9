dembench_variant(overlap plain plain.c SHAPE sphere)

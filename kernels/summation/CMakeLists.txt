dembench_variant(summation serial serial.c)
dembench_variant(summation gather gather.c)

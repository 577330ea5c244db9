dembench_test(document test_document.c)

add_executable(fake-driver fake_driver.c)
target_link_libraries(fake-driver PRIVATE support)

cmake_minimum_required(VERSION 3.16)
project(batch_gcd C)

find_package(latticemul 0.3 REQUIRED)

add_executable(batch_gcd batch_gcd.c)
target_link_libraries(batch_gcd PRIVATE latticemul::latticemul)

add_executable(batch_gcd_static batch_gcd.c)
target_link_libraries(batch_gcd_static PRIVATE latticemul::static)

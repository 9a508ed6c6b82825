# Builds against an installed lengthwise, with no Python; see docs/embedding.md.
cmake_minimum_required(VERSION 3.21)
project(embed LANGUAGES CXX)

find_package(lengthwise REQUIRED)
add_executable(embed main.cpp)
target_link_libraries(embed PRIVATE lengthwise::lengthwise)
add_executable(embed_integrated integrated.cpp)
target_link_libraries(embed_integrated PRIVATE lengthwise::lengthwise)

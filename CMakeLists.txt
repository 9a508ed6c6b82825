cmake_minimum_required(VERSION 3.20...4.1)
project(lengthwise VERSION 0.1.0 LANGUAGES CXX)

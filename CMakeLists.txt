cmake_minimum_required(VERSION 3.16.3...3.28.0 FATAL_ERROR)

project(Blockhead)

# The three addresses stay empty until the project has a public home: see docs/slicer-packaging.md.
set(EXTENSION_HOMEPAGE "")
set(EXTENSION_ICONURL "")
set(EXTENSION_SCREENSHOTURLS "")
set(EXTENSION_CONTRIBUTORS "The Blockhead authors")
set(EXTENSION_DESCRIPTION "Fits a region of a diffusion MRI scan with a few solid blocks of white matter, each with its own tissue values. Research software, not a medical device.")
set(EXTENSION_DEPENDS "NA")
set(EXTENSION_LICENSE_FILE "${CMAKE_CURRENT_SOURCE_DIR}/LICENSE.txt")
set(EXTENSION_README_FILE "${CMAKE_CURRENT_SOURCE_DIR}/README.md")

find_package(Slicer REQUIRED)
include(${Slicer_USE_FILE})

add_subdirectory(slicer-extension/Blockhead)

include(${Slicer_EXTENSION_GENERATE_CONFIG})
include(${Slicer_EXTENSION_CPACK})

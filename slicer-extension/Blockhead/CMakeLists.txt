set(MODULE_NAME Blockhead)

# Slicer ships only what is named here, so the names are gathered and cannot fall behind the folders.
file(GLOB_RECURSE MODULE_PYTHON_SCRIPTS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS
  BlockheadLib/*.py
  blockhead_client/*.py
  )
file(GLOB_RECURSE MODULE_PYTHON_RESOURCES RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS
  Resources/*
  )

slicerMacroBuildScriptedModule(
  NAME ${MODULE_NAME}
  SCRIPTS ${MODULE_NAME}.py ${MODULE_PYTHON_SCRIPTS}
  RESOURCES ${MODULE_PYTHON_RESOURCES}
  WITH_GENERIC_TESTS
  )

set(Blockhead_ENGINE_DIR "" CACHE PATH "A published engine to ship. Without one, users choose theirs in the panel.")
if(Blockhead_ENGINE_DIR)
  install(DIRECTORY "${Blockhead_ENGINE_DIR}/"
    DESTINATION "${Slicer_INSTALL_QTSCRIPTEDMODULES_LIB_DIR}/engine"
    USE_SOURCE_PERMISSIONS
    COMPONENT RuntimeLibraries
    )
endif()

if(BUILD_TESTING)
  slicer_add_python_unittest(SCRIPT ${MODULE_NAME}.py)
endif()

; Offers Midplane under "Open with" for these extensions. electron-builder's own file associations
; would make it the default, and so take them from the viewer that the user has chosen.

!define MIDPLANE_CLASS "Midplane.Scan"

!macro forEachExtension action
  !insertmacro ${action} dcm
  !insertmacro ${action} nii
  !insertmacro ${action} nrrd
  !insertmacro ${action} nhdr
  !insertmacro ${action} mgz
  !insertmacro ${action} mgh
  !insertmacro ${action} mha
  !insertmacro ${action} mhd
!macroend

!macro registerExtension extension
  WriteRegStr SHELL_CONTEXT "Software\Classes\.${extension}\OpenWithProgids" "${MIDPLANE_CLASS}" ""
!macroend

!macro unregisterExtension extension
  DeleteRegValue SHELL_CONTEXT "Software\Classes\.${extension}\OpenWithProgids" "${MIDPLANE_CLASS}"
!macroend

!macro customInstall
  WriteRegStr SHELL_CONTEXT "Software\Classes\${MIDPLANE_CLASS}" "" "Medical scan"
  WriteRegStr SHELL_CONTEXT "Software\Classes\${MIDPLANE_CLASS}\DefaultIcon" "" "$INSTDIR\${APP_EXECUTABLE_FILENAME},0"
  WriteRegStr SHELL_CONTEXT "Software\Classes\${MIDPLANE_CLASS}\shell\open\command" "" '"$INSTDIR\${APP_EXECUTABLE_FILENAME}" "%1"'
  !insertmacro forEachExtension registerExtension
!macroend

!macro customUnInstall
  !insertmacro forEachExtension unregisterExtension
  DeleteRegKey SHELL_CONTEXT "Software\Classes\${MIDPLANE_CLASS}"
!macroend

; The per-user Windows installer. bundling/windows.py defines the names in capitals that are not defined here.
; Settings and plugins are in $LOCALAPPDATA\FertDesk, which nothing here touches.

Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID ${COMPRESSOR}

!include LogicLib.nsh
!include MUI2.nsh
!include x64.nsh
!include "${LISTS}"

!define CLASSES "Software\Classes"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\FertDesk"
!define WINDOW "$INSTDIR\fertdesk-window.exe"

Name "FertDesk ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\FertDesk"
InstallDirRegKey HKCU "${UNINSTALL}" "InstallLocation"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs FertDesk for you alone. It needs no administrator and no network.$\n$\nAn earlier version is replaced. Your projects, settings and plugins stay as they are."
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "FertDesk will be removed. Your projects, settings and plugins stay as they are."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

; Windows lets nobody write to a program that is running.
!macro WaitUntilClosed PROGRAM
  ${DoWhile} ${FileExists} "${PROGRAM}"
    ClearErrors
    FileOpen $0 "${PROGRAM}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "FertDesk is running. Save your work, close it and choose Retry." /SD IDCANCEL IDCANCEL`
      Abort "FertDesk is running, so nothing was changed."
    ${EndIf}
  ${Loop}
!macroend

!macro RequireClosed FOLDER
  !insertmacro WaitUntilClosed "${FOLDER}\fertdesk-window.exe"
  !insertmacro WaitUntilClosed "${FOLDER}\fertdesk.exe"
!macroend

!macro AddFileType ID TITLE
  WriteRegStr HKCU "${CLASSES}\${ID}" "" "${TITLE}"
  WriteRegStr HKCU "${CLASSES}\${ID}\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr HKCU "${CLASSES}\${ID}\shell\open" "FriendlyAppName" "FertDesk"
  WriteRegStr HKCU "${CLASSES}\${ID}\shell\open\command" "" '"${WINDOW}" "%1"'
!macroend

; Data files keep the program that opens them, and gain FertDesk under "Open with".
!macro AddOpenWith ENDING
  WriteRegStr HKCU "${CLASSES}\${ENDING}\OpenWithProgids" "FertDesk.Data" ""
!macroend

!macro RemoveOpenWith ENDING
  DeleteRegValue HKCU "${CLASSES}\${ENDING}\OpenWithProgids" "FertDesk.Data"
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Function .onInit
  ${IfNot} ${RunningX64}
    MessageBox MB_OK|MB_ICONSTOP "FertDesk needs 64-bit Windows." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Section
  ; The earlier version's own uninstaller knows its files. _?= runs it in place, so that it can be waited for.
  ReadRegStr $1 HKCU "${UNINSTALL}" "InstallLocation"
  ${If} $1 != ""
  ${AndIf} ${FileExists} "$1\uninstall.exe"
    !insertmacro RequireClosed "$1"
    ExecWait '"$1\uninstall.exe" /S _?=$1' $0
    ${If} $0 != 0
      Abort "The earlier version could not be removed."
    ${EndIf}
    Delete "$1\uninstall.exe"
    RMDir "$1"
  ${EndIf}

  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  SetOutPath "$PROFILE" ; The shortcut starts here.
  CreateShortcut "$SMPROGRAMS\FertDesk.lnk" "${WINDOW}"

  !insertmacro AddFileType "FertDesk.Project" "FertDesk project"
  !insertmacro AddFileType "FertDesk.Data" "Survey data"
  WriteRegStr HKCU "${CLASSES}\.fertdesk" "" "FertDesk.Project"
  !insertmacro ForEachDataEnding AddOpenWith
  !insertmacro AnnounceFileTypes

  WriteRegStr HKCU "${UNINSTALL}" "DisplayName" "FertDesk"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayIcon" "${WINDOW}"
  WriteRegStr HKCU "${UNINSTALL}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL}" "EstimatedSize" ${KIBIBYTES}
  WriteRegDWORD HKCU "${UNINSTALL}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL}" "NoRepair" 1
SectionEnd

Section "Uninstall"
  !insertmacro RequireClosed "$INSTDIR"
  !insertmacro RemoveFiles
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\FertDesk.lnk"

  !insertmacro ForEachDataEnding RemoveOpenWith
  DeleteRegKey HKCU "${CLASSES}\.fertdesk"
  DeleteRegKey HKCU "${CLASSES}\FertDesk.Project"
  DeleteRegKey HKCU "${CLASSES}\FertDesk.Data"
  DeleteRegKey HKCU "${UNINSTALL}"
  !insertmacro AnnounceFileTypes
SectionEnd

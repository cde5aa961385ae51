; Installs for one user. build.py defines FOLDER, KILOBYTES and REMOVALS, a script that deletes
; each shipped file by name, so that nothing of the user's is ever removed with them.
!include common.nsh
!include MUI2.nsh
!include FileFunc.nsh
!include LogicLib.nsh
!include WinVer.nsh
!include x64.nsh
!include Win\COM.nsh
!include Win\Propkey.nsh
!insertmacro DescribeAs "${NAME} setup"

!define PROGRAM "$INSTDIR\${NAME}.exe"
!define SHORTCUT "$SMPROGRAMS\${NAME}.lnk"
!define TASKBAR_ID "MPCPlanner.Window" ; as in mpcplanner/cli/windowed.py
!define FILE_TYPE "MPCPlanner.Scenario"
!define CLASSES "Software\Classes"
!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\MPCPlanner"

InstallDir "$LOCALAPPDATA\Programs\${NAME}"
InstallDirRegKey HKCU "${LISTING}" InstallLocation
SetCompressor zlib
AllowSkipFiles off
BrandingText "${NAME} ${VERSION}"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEFINISHPAGE_BITMAP "${PANEL}"
!define MUI_WELCOMEPAGE_TEXT "This installs ${NAME} ${VERSION} for you alone. It needs no administrator rights.$\n$\nIt replaces an earlier version, and keeps your settings and your files."
!define MUI_PAGE_CUSTOMFUNCTION_SHOW CallNextInstall
!define MUI_FINISHPAGE_TEXT "${NAME} is in the Start menu, and a double click opens an .mpc file."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION Open
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes ${NAME}. Your scenarios and settings stay."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A program that is running cannot be opened for writing.
!macro RequireClosed program
  ${DoWhile} ${FileExists} "${program}"
    ClearErrors
    FileOpen $0 "${program}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "${NAME} is running. Save your work and close it, then choose Retry." /SD IDCANCEL IDRETRY`
      SetErrorLevel 2
      Quit
    ${EndIf}
  ${Loop}
!macroend

!macro RequireAllClosed folder
  !insertmacro RequireClosed "${folder}\python\pythonw.exe"
  !insertmacro RequireClosed "${folder}\python\python.exe"
!macroend

!macro EditPath action
  ExecWait '"$INSTDIR\python\pythonw.exe" "$INSTDIR\python\user_path.py" ${action} "$INSTDIR\bin"'
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=1000
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)" ; SHCNE_ASSOCCHANGED
!macroend

Function .onInit
  ${IfNot} ${AtLeastWin10}
  ${OrIfNot} ${RunningX64}
    MessageBox MB_ICONSTOP "${NAME} needs 64-bit Windows 10 or later." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Function CallNextInstall
  SendMessage $mui.Button.Next ${WM_SETTEXT} 0 "STR:$(^InstallBtn)"
FunctionEnd

Function Open
  Exec '"${PROGRAM}"'
FunctionEnd

; Only the earlier version's own uninstaller knows which files it had.
Function RemoveEarlierVersion
  ReadRegStr $1 HKCU "${LISTING}" InstallLocation
  ${If} $1 != ""
  ${AndIf} ${FileExists} "$1\Uninstall.exe"
    !insertmacro RequireAllClosed $1
    DetailPrint "Removing the earlier version"
    ExecWait '"$1\Uninstall.exe" /S _?=$1'
    Delete "$1\Uninstall.exe"
    RMDir $1
  ${EndIf}
FunctionEnd

; With the window's own id on it, the shortcut is what the taskbar shows and pins, not Python.
Function AddShortcut
  SetOutPath $PROFILE ; the shortcut's working folder
  CreateShortcut "${SHORTCUT}" "${PROGRAM}"
  !insertmacro ComHlpr_CreateInProcInstance ${CLSID_ShellLink} ${IID_IPersistFile} r0 ""
  ${If} $0 P<> 0
    ${IPersistFile::Load} $0 '("${SHORTCUT}", 2)' ; to read and write
    ${IUnknown::QueryInterface} $0 '("${IID_IPropertyStore}", .r1)'
    ${If} $1 P<> 0
      System::Call '*${SYSSTRUCT_PROPERTYKEY}(${PKEY_AppUserModel_ID})p.r2'
      System::Call '*(&w64 "${TASKBAR_ID}")p.r4'
      System::Call '*${SYSSTRUCT_PROPVARIANT}(${VT_LPWSTR},, $4)p.r3'
      ${IPropertyStore::SetValue} $1 '($2, $3)'
      ${IPropertyStore::Commit} $1 ""
      ${IUnknown::Release} $1 ""
      ${IPersistFile::Save} $0 '("${SHORTCUT}", 1)'
    ${EndIf}
    ${IUnknown::Release} $0 ""
  ${EndIf}
FunctionEnd

Function ClaimFileType
  ReadRegStr $0 HKCU "${CLASSES}\.mpc" ""
  ${If} $0 != "${FILE_TYPE}"
    WriteRegStr HKCU "${LISTING}" EarlierFileType $0
  ${EndIf}
  WriteRegStr HKCU "${CLASSES}\.mpc" "" "${FILE_TYPE}"
  WriteRegStr HKCU "${CLASSES}\.mpc\OpenWithProgids" "${FILE_TYPE}" ""
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}" "" "${NAME} scenario"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\DefaultIcon" "" "${PROGRAM},0"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\shell\open\command" "" '"${PROGRAM}" "%1"'
  !insertmacro AnnounceFileTypes
FunctionEnd

Function un.ReleaseFileType
  ReadRegStr $0 HKCU "${CLASSES}\.mpc" ""
  ReadRegStr $1 HKCU "${LISTING}" EarlierFileType
  ${If} $0 == "${FILE_TYPE}"
    DeleteRegValue HKCU "${CLASSES}\.mpc" ""
    ${If} $1 != ""
      WriteRegStr HKCU "${CLASSES}\.mpc" "" $1
    ${EndIf}
  ${EndIf}
  DeleteRegValue HKCU "${CLASSES}\.mpc\OpenWithProgids" "${FILE_TYPE}"
  DeleteRegKey /ifempty HKCU "${CLASSES}\.mpc\OpenWithProgids"
  DeleteRegKey /ifempty HKCU "${CLASSES}\.mpc"
  DeleteRegKey HKCU "${CLASSES}\${FILE_TYPE}"
  !insertmacro AnnounceFileTypes
FunctionEnd

Section
  Call RemoveEarlierVersion
  !insertmacro RequireAllClosed $INSTDIR
  ; The uninstaller goes first, so that an installation that is cut short can be removed too.
  SetOutPath $INSTDIR
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  WriteRegStr HKCU "${LISTING}" DisplayName "${NAME}"
  WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${LISTING}" DisplayIcon "${PROGRAM}"
  WriteRegStr HKCU "${LISTING}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${LISTING}" UninstallString '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKCU "${LISTING}" QuietUninstallString '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD HKCU "${LISTING}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${LISTING}" NoModify 1
  WriteRegDWORD HKCU "${LISTING}" NoRepair 1
  File /r "${FOLDER}\*"
  File /oname=python\user_path.py user_path.py
  Call AddShortcut
  Call ClaimFileType
  !insertmacro EditPath add
SectionEnd

Section Uninstall
  !insertmacro RequireAllClosed $INSTDIR
  !insertmacro EditPath remove
  Call un.ReleaseFileType
  Delete "${SHORTCUT}"
  Delete "$INSTDIR\python\user_path.py"
  !include "${REMOVALS}"
  Delete "$INSTDIR\Uninstall.exe"
  RMDir $INSTDIR
  DeleteRegKey HKCU "${LISTING}"
SectionEnd

; "MPC Planner.exe": starts the window with no console, and gives Explorer a name and an icon.
!include common.nsh
!include FileFunc.nsh
!insertmacro DescribeAs "${NAME}"
Icon "${ICON}"
SilentInstall silent

Section
  ${GetParameters} $0
  ClearErrors
  Exec '"$EXEDIR\python\pythonw.exe" -m mpcplanner.cli.windowed $0'
  IfErrors 0 +2
    MessageBox MB_ICONSTOP "${NAME} cannot find its files. Extract the whole zip first, or install it again."
SectionEnd

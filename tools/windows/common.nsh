; What the installer and the launcher share. build.py defines VERSION, TARGET, ICON and OUT.
Target ${TARGET}
!define NAME "MPC Planner"
Name "${NAME}"
OutFile "${OUT}"
RequestExecutionLevel user
ManifestDPIAware true

!macro DescribeAs description
  VIProductVersion "${VERSION}.0"
  VIAddVersionKey ProductName "${NAME}"
  VIAddVersionKey FileDescription "${description}"
  VIAddVersionKey FileVersion "${VERSION}"
  VIAddVersionKey LegalCopyright "MIT licence"
!macroend

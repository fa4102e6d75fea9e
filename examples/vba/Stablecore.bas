Attribute VB_Name = "Stablecore"
' Worksheet formulas for stable distributions, such as =STABLE_PPF(0.005, 1.7, -0.3).
' This module has not been run in Excel.
'
' It is for 64-bit Excel on Windows. Import it in the Visual Basic editor (File, Import File), and
' save the workbook as .xlsm in a folder on a disk, with stablecore.dll beside it.
'
' form is 1 for S1 or 0 for S0. Bad parameters and infinite results give #NUM!.
' #VALUE! means that an argument is not a number, or that stablecore.dll could not be loaded.
Option Explicit

Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal path As LongPtr) As LongPtr
Private Declare PtrSafe Function stablecore_pdf Lib "stablecore.dll" ( _
    ByVal x As Double, _
    ByVal alpha As Double, ByVal beta As Double, ByVal location As Double, _
    ByVal scaling As Double, ByVal form As Long) As Double
Private Declare PtrSafe Function stablecore_logpdf Lib "stablecore.dll" ( _
    ByVal x As Double, _
    ByVal alpha As Double, ByVal beta As Double, ByVal location As Double, _
    ByVal scaling As Double, ByVal form As Long) As Double
Private Declare PtrSafe Function stablecore_cdf Lib "stablecore.dll" ( _
    ByVal x As Double, _
    ByVal alpha As Double, ByVal beta As Double, ByVal location As Double, _
    ByVal scaling As Double, ByVal form As Long) As Double
Private Declare PtrSafe Function stablecore_logcdf Lib "stablecore.dll" ( _
    ByVal x As Double, _
    ByVal alpha As Double, ByVal beta As Double, ByVal location As Double, _
    ByVal scaling As Double, ByVal form As Long) As Double
Private Declare PtrSafe Function stablecore_sf Lib "stablecore.dll" ( _
    ByVal x As Double, _
    ByVal alpha As Double, ByVal beta As Double, ByVal location As Double, _
    ByVal scaling As Double, ByVal form As Long) As Double
Private Declare PtrSafe Function stablecore_logsf Lib "stablecore.dll" ( _
    ByVal x As Double, _
    ByVal alpha As Double, ByVal beta As Double, ByVal location As Double, _
    ByVal scaling As Double, ByVal form As Long) As Double
Private Declare PtrSafe Function stablecore_ppf Lib "stablecore.dll" ( _
    ByVal p As Double, _
    ByVal alpha As Double, ByVal beta As Double, ByVal location As Double, _
    ByVal scaling As Double, ByVal form As Long) As Double
Private Declare PtrSafe Function stablecore_isf Lib "stablecore.dll" ( _
    ByVal p As Double, _
    ByVal alpha As Double, ByVal beta As Double, ByVal location As Double, _
    ByVal scaling As Double, ByVal form As Long) As Double
Private Declare PtrSafe Function stablecore_draw Lib "stablecore.dll" ( _
    ByVal uAngle As Double, ByVal uExponential As Double, _
    ByVal alpha As Double, ByVal beta As Double, ByVal location As Double, _
    ByVal scaling As Double, ByVal form As Long) As Double

Private Type DoubleBox
    number As Double
End Type

Private Type DoubleBits
    low As Long
    high As Long
End Type

Private library As LongPtr

' Windows does not look in the workbook's folder, but it does find a library that is loaded.
Private Sub EnsureLoaded()
    Dim path As String
    If library <> 0 Then Exit Sub
    path = ThisWorkbook.path & "\stablecore.dll"
    library = LoadLibraryW(StrPtr(path))
End Sub

' A cell can hold neither NaN nor infinity. In both, every bit of the exponent is set.
Private Function ForCell(ByVal number As Double) As Variant
    Dim box As DoubleBox, bits As DoubleBits
    box.number = number
    LSet bits = box
    If (bits.high And &H7FF00000) = &H7FF00000 Then
        ForCell = CVErr(xlErrNum)
    Else
        ForCell = number
    End If
End Function

Public Function STABLE_PDF( _
    ByVal x As Double, ByVal alpha As Double, _
    Optional ByVal beta As Double = 0, Optional ByVal location As Double = 0, _
    Optional ByVal scaling As Double = 1, Optional ByVal form As Long = 1) As Variant
    EnsureLoaded
    STABLE_PDF = ForCell(stablecore_pdf(x, alpha, beta, location, scaling, form))
End Function

Public Function STABLE_LOGPDF( _
    ByVal x As Double, ByVal alpha As Double, _
    Optional ByVal beta As Double = 0, Optional ByVal location As Double = 0, _
    Optional ByVal scaling As Double = 1, Optional ByVal form As Long = 1) As Variant
    EnsureLoaded
    STABLE_LOGPDF = ForCell(stablecore_logpdf(x, alpha, beta, location, scaling, form))
End Function

Public Function STABLE_CDF( _
    ByVal x As Double, ByVal alpha As Double, _
    Optional ByVal beta As Double = 0, Optional ByVal location As Double = 0, _
    Optional ByVal scaling As Double = 1, Optional ByVal form As Long = 1) As Variant
    EnsureLoaded
    STABLE_CDF = ForCell(stablecore_cdf(x, alpha, beta, location, scaling, form))
End Function

Public Function STABLE_LOGCDF( _
    ByVal x As Double, ByVal alpha As Double, _
    Optional ByVal beta As Double = 0, Optional ByVal location As Double = 0, _
    Optional ByVal scaling As Double = 1, Optional ByVal form As Long = 1) As Variant
    EnsureLoaded
    STABLE_LOGCDF = ForCell(stablecore_logcdf(x, alpha, beta, location, scaling, form))
End Function

Public Function STABLE_SF( _
    ByVal x As Double, ByVal alpha As Double, _
    Optional ByVal beta As Double = 0, Optional ByVal location As Double = 0, _
    Optional ByVal scaling As Double = 1, Optional ByVal form As Long = 1) As Variant
    EnsureLoaded
    STABLE_SF = ForCell(stablecore_sf(x, alpha, beta, location, scaling, form))
End Function

Public Function STABLE_LOGSF( _
    ByVal x As Double, ByVal alpha As Double, _
    Optional ByVal beta As Double = 0, Optional ByVal location As Double = 0, _
    Optional ByVal scaling As Double = 1, Optional ByVal form As Long = 1) As Variant
    EnsureLoaded
    STABLE_LOGSF = ForCell(stablecore_logsf(x, alpha, beta, location, scaling, form))
End Function

Public Function STABLE_PPF( _
    ByVal p As Double, ByVal alpha As Double, _
    Optional ByVal beta As Double = 0, Optional ByVal location As Double = 0, _
    Optional ByVal scaling As Double = 1, Optional ByVal form As Long = 1) As Variant
    EnsureLoaded
    STABLE_PPF = ForCell(stablecore_ppf(p, alpha, beta, location, scaling, form))
End Function

Public Function STABLE_ISF( _
    ByVal p As Double, ByVal alpha As Double, _
    Optional ByVal beta As Double = 0, Optional ByVal location As Double = 0, _
    Optional ByVal scaling As Double = 1, Optional ByVal form As Long = 1) As Variant
    EnsureLoaded
    STABLE_ISF = ForCell(stablecore_isf(p, alpha, beta, location, scaling, form))
End Function

' For a random draw, give RAND() for each of the two uniforms.
Public Function STABLE_DRAW( _
    ByVal uAngle As Double, ByVal uExponential As Double, ByVal alpha As Double, _
    Optional ByVal beta As Double = 0, Optional ByVal location As Double = 0, _
    Optional ByVal scaling As Double = 1, Optional ByVal form As Long = 1) As Variant
    EnsureLoaded
    STABLE_DRAW = ForCell(stablecore_draw(uAngle, uExponential, alpha, beta, location, scaling, form))
End Function

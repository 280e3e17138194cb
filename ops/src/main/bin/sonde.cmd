@echo off
rem Starts Sonde on Windows.
setlocal
set "java=java"
if defined JAVA_HOME set "java=%JAVA_HOME%\bin\java"
set "vector="
for %%c in (run resume update compare check predict serve worker) do if /i "%~1"=="%%c" set "vector=--add-modules=jdk.incubator.vector"
rem A runtime without the Vector API would refuse to start with it.
if defined vector "%java%" --describe-module jdk.incubator.vector >nul 2>nul
if errorlevel 1 set "vector="
"%java%" "@%~dp0jvm.options" %vector% %SONDE_JAVA_OPTS% -jar "%~dp0..\sonde.jar" %*
exit /b %errorlevel%

@echo off
rem Installs Khronos's glTF validator, and runs the tests on Windows. Arguments go to `cargo test`.
setlocal
cd /d "%~dp0.."
if exist target\validator\node_modules\gltf-validator goto test

where npm >nul 2>nul
if errorlevel 1 (
    echo The tests need Node.js. Install it with: winget install OpenJS.NodeJS.LTS 1>&2
    exit /b 1
)
echo Installing Khronos's glTF validator under target\validator with npm. 1>&2
call npm install --silent --no-save --prefix target\validator gltf-validator@2.0.0-dev.3.10
if errorlevel 1 exit /b 1

:test
cargo test --locked %*

name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]
  pull_request:
    paths: ["installer/**", "pyproject.toml", ".github/workflows/installers.yml"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle runs only where glibc is at least as new as its builder's, so that one is old.
        os: [ubuntu-22.04, windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - run: python installer/build.py

      - name: Install, test and remove the Debian package
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xvfb xauth ./dist/*.deb
          python installer/smoke.py /usr/bin/fertdesk --keep build/smoke
          sudo apt-get purge -y fertdesk
          test ! -e /usr/lib/fertdesk

      - name: Install, upgrade, test and uninstall
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $setup = (Get-Item dist\*-setup.exe).FullName
          $app = "$env:LOCALAPPDATA\Programs\FertDesk"
          $own = "$env:LOCALAPPDATA\FertDesk\plugins\mine\form.py", "$app\mine.fertdesk"
          $own | ForEach-Object { New-Item -Force -ItemType File $_ }
          foreach ($time in 1, 2) {
            if ((Start-Process $setup /S -Wait -PassThru).ExitCode) { throw "The installer failed." }
          }
          python installer/smoke.py "$app\fertdesk.exe" --keep build/smoke
          if ($LASTEXITCODE) { throw "The smoke test failed." }
          Start-Process "$app\uninstall.exe" /S -Wait
          if (Test-Path "$app\_internal") { throw "The uninstaller left the program behind." }
          $own | ForEach-Object { if (-not (Test-Path $_)) { throw "$_ was removed." } }

      - name: Test the app on its disk image
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -mountpoint "$RUNNER_TEMP/image"
          python installer/smoke.py "$RUNNER_TEMP/image/FertDesk.app/Contents/MacOS/fertdesk" --keep build/smoke

      - uses: actions/upload-artifact@v4
        with:
          name: installers-${{ matrix.os }}
          path: |
            dist/*.deb
            dist/*.tar.xz
            dist/*.exe
            dist/*.zip
            dist/*.dmg
          compression-level: 0
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: smoke-test-${{ matrix.os }}
          path: build/smoke

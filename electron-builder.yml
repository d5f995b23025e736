appId: org.midplane.workstation
productName: Midplane
copyright: The Midplane contributors
artifactName: ${productName}-${version}-${os}-${arch}.${ext}
directories:
  output: release
  buildResources: assets
files:
  - dist/**
  - '!dist/{.cache,types}'
  - assets/**
  - LICENSE
  - README.md
# Worker threads and the WebAssembly codecs load from plain files.
asar: false
npmRebuild: false
publish: null
icon: assets/icon.png
electronLanguages: [en-US, en]
win:
  target: [nsis, zip]
nsis:
  oneClick: false
  perMachine: true
  include: scripts/packaging/open-with.nsh
  allowToChangeInstallationDirectory: true
  license: LICENSE
mac:
  target: [dmg]
  category: public.app-category.medical
  darkModeSupport: true
  # Apple Silicon rejects unsigned programs, and an ad-hoc signature rules out the hardened runtime.
  identity: '-'
  hardenedRuntime: false
  # File associations match only the last extension, so .nii.gz would claim every .gz file.
  fileAssociations: &scans
    - { ext: nii, name: NIfTI scan, mimeType: application/x-nifti, role: Viewer, rank: Alternate }
    - { ext: nrrd, name: NRRD scan, mimeType: application/x-nrrd, role: Viewer, rank: Alternate }
    - { ext: nhdr, name: NRRD header, mimeType: application/x-nhdr, role: Viewer, rank: Alternate }
    - { ext: mgz, name: MGH scan, mimeType: application/x-mgz, role: Viewer, rank: Alternate }
    - { ext: mgh, name: MGH scan, mimeType: application/x-mgh, role: Viewer, rank: Alternate }
    - { ext: mha, name: MetaImage scan, mimeType: application/x-mha, role: Viewer, rank: Alternate }
    - {
        ext: mhd,
        name: MetaImage header,
        mimeType: application/x-mhd,
        role: Viewer,
        rank: Alternate,
      }
    - { ext: dcm, name: DICOM image, mimeType: application/dicom, role: Viewer, rank: Alternate }
linux:
  target: [AppImage, tar.gz]
  executableName: midplane-desktop
  category: Science;MedicalSoftware
  synopsis: Straightens a scan by its symmetry plane
  fileAssociations: *scans
  extraFiles:
    - { from: scripts/packaging/start-midplane, to: start-midplane }

# Run from the repository's root by `npm run generate:proto`.
version: v2
clean: true
inputs:
  - directory: proto
plugins:
  - local: protoc-gen-ts_proto
    out: packages/api/generated
    strategy: all
    opt:
      - outputServices=generic-definitions
      - emitDefaultValues=json-methods
      - forceLong=number
      - esModuleInterop=true
      - importSuffix=.js
      - useExactTypes=false
      - unrecognizedEnum=false
      - exportCommonSymbols=false
      - annotateFilesWithVersion=false

FROM gcr.io/oss-fuzz-base/base-builder-rust
COPY . $SRC/dvitrip
WORKDIR $SRC/dvitrip
COPY .clusterfuzzlite/build.sh $SRC/

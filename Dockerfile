FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /out/itkbars ./cmd/itkbars \
 && mkdir -m 700 /out/data && mkdir -m 1777 /out/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/itkbars /itkbars
COPY --from=build --chown=65532:65532 /out/data /var/lib/itkbars
COPY --from=build --chown=65532:65532 /out/tmp /tmp
USER 65532:65532
VOLUME /var/lib/itkbars
ENTRYPOINT ["/itkbars"]
CMD ["serve", "--config", "/etc/itkbars/itkbars.yaml"]

openapi: 3.0.3
info:
  title: itkbars admin API
  version: "1"
  description: See and act on the cases of an itkbars gateway. Answers under /api hold patient data; errors do not.
  license: {name: MIT}
servers:
  - url: http://127.0.0.1:8080
security:
  - token: []

paths:
  /healthz:
    get:
      operationId: health
      summary: Say that the process is alive
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
  /readyz:
    get:
      operationId: ready
      summary: Say whether a message could be journalled now
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
        "503": {$ref: "#/components/responses/Text"}
  /metrics:
    get:
      operationId: metrics
      summary: Give the Prometheus metrics
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
  /api/cases:
    get:
      operationId: listCases
      summary: List the cases that need attention, then the rest, each newest first
      parameters:
        - {name: q, in: query, schema: {type: string}, description: "A whole reference, id, peer's ODS code, NHS number or postcode"}
        - {name: from, in: query, schema: {type: string, format: date}, description: "The first day on which a case was opened, in UK time"}
        - {name: to, in: query, schema: {type: string, format: date}, description: The last such day}
        - {name: attention, in: query, schema: {type: boolean, default: false}, description: Only the cases that need attention}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 500, default: 50}}
        - {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
      responses:
        "200":
          description: A page of cases, without their messages
          content: {application/json: {schema: {$ref: "#/components/schemas/Page"}}}
        default: {$ref: "#/components/responses/Problem"}
  /api/cases/{ref}:
    parameters: [$ref: "#/components/parameters/ref"]
    get:
      operationId: showCase
      summary: Show a case and its messages
      responses:
        "200": {$ref: "#/components/responses/Case"}
        default: {$ref: "#/components/responses/Problem"}
  /api/cases/{ref}/audit:
    parameters: [$ref: "#/components/parameters/ref"]
    get:
      operationId: showAuditTrail
      summary: Show a case's audit trail
      responses:
        "200":
          description: The events, oldest first
          content: {application/json: {schema: {$ref: "#/components/schemas/Trail"}}}
        default: {$ref: "#/components/responses/Problem"}
  /api/cases/{ref}/status:
    parameters: [$ref: "#/components/parameters/ref"]
    post:
      operationId: sendStatus
      summary: Queue a status, rejection or validation outcome for the service that sent the case
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
      responses:
        "202": {$ref: "#/components/responses/Case"}
        default: {$ref: "#/components/responses/Problem"}
  /api/cases/{ref}/cancel:
    parameters: [$ref: "#/components/parameters/ref"]
    post:
      operationId: cancelCase
      summary: Cancel a request that was sent to a BaRS peer
      description: 200 means that the peer has the cancellation. After a 504 it may have it, and sending it again is safe.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Cancellation"}}}
      responses:
        "200": {$ref: "#/components/responses/Case"}
        default: {$ref: "#/components/responses/Problem"}
  /api/cases/{ref}/dismiss:
    parameters: [$ref: "#/components/parameters/ref"]
    post:
      operationId: dismissCase
      summary: Mark a case as dealt with
      responses:
        "200": {$ref: "#/components/responses/Case"}
        default: {$ref: "#/components/responses/Problem"}
  /api/cases/{ref}/messages/{number}/bodies/{part}:
    parameters:
      - $ref: "#/components/parameters/ref"
      - $ref: "#/components/parameters/number"
      - {name: part, in: path, required: true, schema: {type: string, enum: [received, amended, sent, repeat, far-answer, our-answer]}}
    get:
      operationId: downloadBody
      summary: Download one of a message's bodies
      responses:
        "200":
          description: The bytes in the journal
          content: {application/octet-stream: {schema: {type: string, format: binary}}}
        default: {$ref: "#/components/responses/Problem"}
  /api/cases/{ref}/messages/{number}/retry:
    parameters: [$ref: "#/components/parameters/ref", $ref: "#/components/parameters/number"]
    post:
      operationId: retryMessage
      summary: Try an outbox item now, even one that a peer refused
      responses:
        "202": {$ref: "#/components/responses/Case"}
        default: {$ref: "#/components/responses/Problem"}
  /api/cases/{ref}/messages/{number}/drop:
    parameters: [$ref: "#/components/parameters/ref", $ref: "#/components/parameters/number"]
    post:
      operationId: dropMessage
      summary: Take an item out of the outbox
      responses:
        "200": {$ref: "#/components/responses/Case"}
        default: {$ref: "#/components/responses/Problem"}
  /api/reload:
    post:
      operationId: reload
      summary: Read the configuration and the code tables again. A bad file changes nothing
      responses:
        "200":
          description: Reloaded
          content: {application/json: {schema: {$ref: "#/components/schemas/Reloaded"}}}
        default: {$ref: "#/components/responses/Problem"}
  /api/peers/flush:
    post:
      operationId: flushPeers
      summary: Forget the peers' cached metadata
      responses:
        "204": {description: Done}
        default: {$ref: "#/components/responses/Problem"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: The content of listen.admin.token_file}
  parameters:
    ref:
      {name: ref, in: path, required: true, schema: {type: string}, description: "Either side's case reference, a request id, the ServiceRequest's id or the case's own id"}
    number:
      {name: number, in: path, required: true, schema: {type: integer, minimum: 1}, description: The message's number in the case}
  responses:
    Text:
      description: Plain text
      content: {text/plain: {schema: {type: string}}}
    Case:
      description: The case as it now stands
      content: {application/json: {schema: {$ref: "#/components/schemas/Case"}}}
    Problem:
      description: >-
        400 the body or a parameter is wrong; 401 the token is wrong; 403 no token is configured; 404 no such case, message or body;
        409 the case does not allow it, or the reference names several; 500 the gateway's own fault; 502 not delivered; 504 outcome unknown
      content: {application/json: {schema: {$ref: "#/components/schemas/Problem"}}}
  schemas:
    Page:
      type: object
      required: [cases]
      properties:
        cases: {type: array, items: {$ref: "#/components/schemas/Case"}}
        next_offset: {type: integer, description: Absent on the last page}
    Case:
      type: object
      required: [id, call_id, direction, peer, state, priority, patient, created, updated]
      properties:
        id: {type: string}
        direction: {type: string, enum: [to-bars, from-bars, forwarded]}
        peer: {type: string, description: The other service's ODS code}
        use_case: {type: string, example: a6t1}
        state: {type: string, enum: [not-delivered, unconfirmed, active, cancelled, rejected, completed, breached]}
        status: {type: string, description: The receiver's last reported status}
        priority: {type: string, description: The HL7 v3 code, example: R2}
        attention: {type: string, description: "Every reason why someone should look, in words. Absent if there is no need"}
        attention_codes: {type: array, items: {type: string}, description: "The same reasons as codes, which docs/call.md lists. More may be added"}
        call_id: {type: string, description: Shared by the cases of one call}
        sender_reference: {type: string}
        receiver_reference: {type: string}
        service_request_id: {type: string}
        correlation_id: {type: string}
        patient: {$ref: "#/components/schemas/Patient"}
        breach: {type: string, format: date-time, description: When the fail-safe of a validation that we asked for is due}
        created: {type: string, format: date-time}
        updated: {type: string, format: date-time}
        messages: {type: array, items: {$ref: "#/components/schemas/Message"}}
    Patient:
      type: object
      properties:
        nhs_number: {type: string}
        birth_date: {type: string, format: date}
        postcode: {type: string, description: Of the incident}
        complaint: {type: string}
    Message:
      type: object
      required: [number, kind, outcome, attempts, created]
      properties:
        number: {type: integer}
        kind: {type: string, enum: [new, update, cancellation, response, notice, report, withdrawal]}
        request_id: {type: string}
        priority: {type: string}
        status: {type: string}
        outcome: {type: string, enum: [sending, delivered, refused, failed, unknown, queued, dropped]}
        reason: {type: string, description: Why it was not delivered}
        attempts: {type: integer}
        next_attempt: {type: string, format: date-time}
        warnings: {type: array, items: {type: string}}
        version: {type: string, description: The release that translated it}
        tables_digest: {type: string, description: Of the code tables that translated it}
        created: {type: string, format: date-time}
    Reloaded:
      type: object
      required: [tables_digest, need_restart]
      properties:
        tables_digest: {type: string}
        need_restart: {type: array, items: {type: string}, description: "Keys that have changed, and are not yet in force"}
    Trail:
      type: object
      required: [events]
      properties:
        events: {type: array, items: {$ref: "#/components/schemas/Event"}}
    Event:
      type: object
      required: [at, actor, action]
      properties:
        at: {type: string, format: date-time}
        actor: {type: string, description: "An operator's name, (api), or the ODS code of a message's sender"}
        action: {type: string}
        detail: {type: string}
    Status:
      type: object
      additionalProperties: false
      required: [status]
      properties:
        status: {type: string, enum: [planned, in-progress, arrived, finished, cancelled], description: cancelled is a rejection}
        reason: {type: string, enum: [RRNA, FC, OTH], description: Required for a rejection}
        text: {type: string, description: Of a rejection. Required with OTH}
        priority: {type: string, description: "Required for a finished validation: C1 to C4, an HL7 v3 code, or C5 for no ambulance"}
        summary: {type: string, description: Required for a finished validation}
        disposition: {type: string, example: Dx0116}
        itk_request_id: {type: string, description: Of a separate ambulance request that the validator has sent}
    Cancellation:
      type: object
      additionalProperties: false
      required: [reason]
      properties:
        reason: {type: string, minLength: 1}
    Problem:
      type: object
      required: [error]
      properties:
        error: {type: string}

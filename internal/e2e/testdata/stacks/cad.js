// A CAD that npm's soap generates from the official WSDL. It prints its port, then a line for each request.
// Usage: node cad.js WSDL ANSWER...   An answer is a text, or "throw". It ends when its input does.
const fs = require('fs');
const http = require('http');
const soap = require('soap');

const [wsdl, ...answers] = process.argv.slice(2);
const name = 'RequestAmbulanceDispatch-v2-0';

function dispatch(envelope, _callback, headers) {
  const request = [].concat(envelope.payloads.payload)[0].AmbulanceRequest;
  console.log([
    request.id.attributes.root,
    request.reason.justifyingTriageOutcome.value.attributes.code,
    [].concat(envelope.header.auditIdentity.id)[0].attributes.uri,
    headers.Security.UsernameToken.Username,
  ].join(' '));
  const answer = answers.shift();
  if (answer === 'throw') throw new Error('the incident was made, and then this');
  return answer;
}

const server = http.createServer((_, response) => response.writeHead(404).end());
soap.listen(server, {
  path: '/interoperability.toolkit/HL7v3/' + name, uri: wsdl, xml: fs.readFileSync(wsdl, 'utf8'),
  services: {[name]: {[name + '_pttPort']: {[name]: dispatch}}},
  callback: error => {
    if (error) throw error;
    server.listen(0, '127.0.0.1', () => console.log(server.address().port));
  },
});
process.stdin.on('end', () => process.exit()).resume();

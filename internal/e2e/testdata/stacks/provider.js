// An OpenID Connect provider. Usage: node provider.js REDIRECT_URL SECRET
// It prints its issuer. Then each line of input, "down" or "up", is obeyed and echoed.
const { generateKeyPairSync } = require("node:crypto");
const http = require("node:http");
const readline = require("node:readline");
const { text } = require("node:stream/consumers");
const { pathToFileURL } = require("node:url");

const [redirect, secret] = process.argv.slice(2);
const groups = { olu: ["staff", "dispatchers"], vic: ["staff"], asha: ["porters"] };

// The provider's own pages are for development, and fetch a font from the internet.
const loginPage = `<!doctype html><html lang="en"><title>Provider</title><main><h1>Provider</h1><form method="post">
  <label>Login <input id="login" name="login"></label> <button id="allow">Allow</button> <button id="deny" name="deny">Deny</button></form></main>`;

async function interact(provider, request, response) {
  if (request.method === "GET") return response.setHeader("Content-Type", "text/html").end(loginPage);
  const form = new URLSearchParams(await text(request));
  if (form.has("deny")) return provider.interactionFinished(request, response, { error: "access_denied", error_description: "no second factor" });
  const grant = new provider.Grant({ accountId: form.get("login"), clientId: "itkbars" });
  grant.addOIDCScope("openid profile");
  await provider.interactionFinished(request, response, { login: { accountId: grant.accountId }, consent: { grantId: await grant.save() } });
}

const server = http.createServer().listen(0, "127.0.0.1", async () => {
  const { Provider } = await import(pathToFileURL(require.resolve("oidc-provider")));
  // To a browser this is another site than 127.0.0.1, so its rules for cookies apply as they would in use.
  const issuer = `http://localhost:${server.address().port}`;
  const provider = new Provider(issuer, {
    clients: [{ client_id: "itkbars", client_secret: secret, redirect_uris: [redirect] }],
    pkce: { required: () => true },
    claims: { openid: ["sub"], profile: ["preferred_username", "groups"] },
    findAccount: (_, id) => ({ accountId: id, claims: () => ({ sub: id, preferred_username: `${id}@trust.example`, groups: groups[id] }) }),
    features: { devInteractions: { enabled: false } },
    renderError: (context, error) => (context.body = error),
    jwks: { keys: [generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" })] },
    cookies: { keys: [secret] },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
  });
  const serve = provider.callback();
  let state = "up";
  server.on("request", (request, response) => {
    if (state === "down") request.socket.destroy();
    else if (request.url.startsWith("/interaction/")) interact(provider, request, response);
    else serve(request, response);
  });
  readline.createInterface(process.stdin).on("line", (line) => console.log("now", (state = line))).on("close", process.exit);
  console.log("issuer", issuer);
});

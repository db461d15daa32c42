// validatorUrl is off, or the page would send the document to an outside service.
SwaggerUIBundle({ url: "openapi.json", dom_id: "#swagger", validatorUrl: null, tryItOutEnabled: true });

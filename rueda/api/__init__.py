"""The operator API and the console's pages. May import the services, `journal` and `market`.

catalogue   every verb: clearing's, and the gateways' `views`; `openapi` describes them
operator    one request, from its token and `arguments` to its `answers`
queries     long answers, kept off the loop that trades; `pacing` shares its time
pages       what is served with no token; `guards` keep other sites' pages out
caller      the other end, for `rueda ops`

`rueda ops` imports `caller`, `catalogue` and `views.verbs`, so they must not import aiohttp.
"""

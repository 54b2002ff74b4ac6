"""Sends DistributionEnvelopes with a zeep client that is generated from the gateway's WSDL.

Usage: client.py WSDL_URL FILE...   Prints a line for each answer.
"""
import sys

import requests
import zeep
from lxml import etree
from zeep.wsse.username import UsernameToken

session = requests.Session()
session.trust_env = False  # no proxy: it talks to loopback only
client = zeep.Client(sys.argv[1], transport=zeep.Transport(session=session, operation_timeout=60), wsse=UsernameToken("zeep", "unused"))
for file in sys.argv[2:]:
    try:
        print("reference", client.service.RequestAmbulanceDispatch(_value_1=list(etree.parse(file).getroot())))
    except zeep.exceptions.Fault as fault:
        info = client.get_element("{urn:nhs-itk:ns:201005}ToolkitErrorInfo").parse(fault.detail[0], client.wsdl.types)
        print("fault", info.ErrorCode._value_1)

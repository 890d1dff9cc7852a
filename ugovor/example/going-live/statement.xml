<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.02">
  <BkToCstmrStmt>
    <Stmt>
      <Id>2026-34</Id>
      <LglSeqNb>34</LglSeqNb>
      <Acct><Id><IBAN>HR0000000000000000001</IBAN></Id></Acct>
      <Ntry>
        <Amt Ccy="EUR">38.20</Amt>
        <CdtDbtInd>CRDT</CdtDbtInd>
        <Sts>BOOK</Sts>
        <BookgDt><Dt>2026-02-18</Dt></BookgDt>
        <AcctSvcrRef>B-2026-34-1</AcctSvcrRef>
        <NtryDtls><TxDtls><RmtInf><Strd><CdtrRefInf><Ref>HR012200000101-7</Ref></CdtrRefInf></Strd></RmtInf></TxDtls></NtryDtls>
      </Ntry>
    </Stmt>
  </BkToCstmrStmt>
</Document>

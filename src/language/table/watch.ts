import type { Section } from "../phrases.ts";

export const watch = {
  title: ["Watched records", "السجلات المراقَبة"],
  lastLook: ["Last look", "آخر فحص"],
  notYet: ["None yet", "لم يُجرَ بعد"],
  lastFailure: ["Last failure", "آخر إخفاق"],
  undelivered: ["Events waiting", "أحداث في الانتظار"],
  lastDelivery: ["Last delivery", "آخر محاولة تسليم"],
  timeout: ["no answer in 15 seconds", "لم يصل رد خلال 15 ثانية"],
  unreachable: ["the receiver could not be reached", "تعذّر الوصول إلى المستقبِل"],
  reload: ["Ask for a reload", "طلب إعادة التحميل"],
  reloadTitle: ["Reload the copy of {name}?", "هل تريد إعادة تحميل نسخة {name}؟"],
  reloadText: [
    "After the next look, your receiver is told to load each watched resource afresh.",
    "بعد الفحص التالي، يُطلب من المستقبِل تحميل كل السجلات المراقَبة من جديد.",
  ],
  reloadAsked: ["A reload of {name} has been asked for.", "طُلبت إعادة تحميل {name}."],
  failing: [
    "The latest look failed. Changes will be sent once a look succeeds.",
    "أخفق آخر فحص. ستُرسَل التغييرات عند نجاح فحص لاحق.",
  ],
  skipped: [
    "Skipped: the connection has no permission to read these records.",
    "تم التخطي: ليس لدى الاتصال صلاحية قراءة هذه السجلات.",
  ],
  partial: [
    "Partial: Qentrah lists only the oldest records, so changes to newer ones cannot be seen.",
    "القائمة جزئية: لا تعرض Qentrah إلا أقدم السجلات، فلا يمكن رصد التغييرات في السجلات الأحدث.",
  ],
} satisfies Section;
